return FuVar.Cli.Program.Main(args);
