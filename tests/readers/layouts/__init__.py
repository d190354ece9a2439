"""The same networks in the many ways that operators keep them. All were made up."""

from tests.readers.layouts import consumers, headers, networks

TRIALS = headers.TRIALS | networks.TRIALS | consumers.TRIALS
