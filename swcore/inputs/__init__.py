"""What the user supplies: frozen values, checked once on construction."""
