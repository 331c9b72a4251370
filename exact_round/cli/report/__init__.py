"""`--report`: one self-contained HTML page. Floats appear here only as positions in a picture."""
