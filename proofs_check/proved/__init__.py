"""The certificate checker that is proved in Coq: `building` compiles it, and `running` asks it about a file."""
