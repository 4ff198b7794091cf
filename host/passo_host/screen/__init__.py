"""`passo screen`: one page for the operator, which sends the console's words to the board."""
