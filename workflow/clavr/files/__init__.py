"""From a path to its bytes or text, through tar, zip and compression. It knows no data format."""
