"""Trees in larger pieces than productions: frames with holes, and lists."""
