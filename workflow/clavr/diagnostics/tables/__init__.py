"""Tables: how any is written, and Tables 1 to 6 of the CLAVR-3 paper."""
