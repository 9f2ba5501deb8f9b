"""What any part may print: progress bars, and commands without their passwords."""
