"""What can be wrong with a life book, one module for each kind of table."""
