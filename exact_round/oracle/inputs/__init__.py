"""The instances of a test: the user's or the catalog's, and the families in whose form the code takes them."""
