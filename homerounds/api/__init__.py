"""The public verbs. They check their arguments and hand the work to the other packages."""
