"""Methods in exact arithmetic. `pricing` filters columns in floats first, under an error bound that it proves."""
