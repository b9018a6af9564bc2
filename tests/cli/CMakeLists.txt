schurvec_add_command_tests(cli bulk cases frames lookup manual oracle published reference remote repeat sides updates usage vector_files)
