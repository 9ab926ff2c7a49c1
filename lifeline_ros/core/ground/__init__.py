"""What the decisions may ask about the ground, whether it is flat or real terrain."""
