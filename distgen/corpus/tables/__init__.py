"""Tables, wherever they come from: their header, their columns, and the value of each cell."""
