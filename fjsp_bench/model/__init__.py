"""Problems and schedules."""
