"""What planning gives back."""
