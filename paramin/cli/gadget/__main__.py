import sys

from paramin.cli.gadget import main

sys.exit(main())
