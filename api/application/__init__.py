"""The application keeps a folder of studies: their inputs, their builds, and what users save about them."""
