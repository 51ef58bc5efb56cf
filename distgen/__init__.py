"""Learn to turn meanings into text from paired examples."""
