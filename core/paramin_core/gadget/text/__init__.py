"""The syntax of Gadget's files: keywords with values, formulas, and tables."""
