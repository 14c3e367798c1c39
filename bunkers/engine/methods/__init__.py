"""One module for each method. Each has `calculate(case, rules)`, and `needs` if it reads other values."""
