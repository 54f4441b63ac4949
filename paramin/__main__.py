from paramin.cli.main import main

raise SystemExit(main())
