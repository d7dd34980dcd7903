"""Many runs, each in its own process, stored so that a campaign can resume."""
