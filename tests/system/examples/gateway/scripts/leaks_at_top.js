for (var list = null; ; ) list = {next: list};
