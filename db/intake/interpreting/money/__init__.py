"""The money on a sales line: revenue, discounts and cost."""
