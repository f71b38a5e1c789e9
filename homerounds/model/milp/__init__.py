"""The paper's three-index MILP, with the rules that the paper lacks."""
