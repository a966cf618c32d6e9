"""What the stages hand to each other: the network, its radio, and plans for it."""
