"""What the user gets: a design, its states and exact costs, and the verifier."""
