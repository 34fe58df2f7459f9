"""Reading a book: the files that actuaries have, as the tables that the steps declare."""
