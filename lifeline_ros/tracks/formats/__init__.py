"""A module for each format. Its `read(data, log)` writes fixes as the file has them."""
