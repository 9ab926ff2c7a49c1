"""How the fleet agrees on who is there, who holds an identifier, and who is to do what."""
