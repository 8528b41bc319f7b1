"""The kernels of Karaoglan and Altiparmak's hybrid GA."""
