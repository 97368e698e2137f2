"""This package reads a weather station's hours, with a module for each service's format."""
