"""The methods, the pipeline that runs them and the reports of their results."""
