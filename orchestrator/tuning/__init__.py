"""`tune`: search an algorithm's parameters on some functions, and test the winner on the others."""
