"""`python -m exact_round`."""

from exact_round.cli import main

if __name__ == "__main__":
    main()
