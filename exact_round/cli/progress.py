from exact_round.commands.progress import progress as progress
