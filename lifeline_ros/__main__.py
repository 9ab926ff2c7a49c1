import sys

from lifeline_ros.cli import main

sys.exit(main())
