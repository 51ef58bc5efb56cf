"""Opening what a user gives: corpora, inputs and lexicons, in files or in memory."""
