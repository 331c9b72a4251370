"""What each command does once `cli` has parsed its options: call the library, write the files and print."""
