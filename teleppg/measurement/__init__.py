"""The protocol as a state machine: calibrate, record, route. No I/O, no clock."""
