schurvec_add_command_tests(cli attributes backup bulk cases frames live lookup manual mislead oracle published
                           reference remote repeat sides updates usage vector_files)
