"""Section 4: max-min fair allocation. Persons stand where machines do, goods for jobs, values for times."""
