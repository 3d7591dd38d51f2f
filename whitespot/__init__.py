"""The command line, its settings and the generated demo company."""
