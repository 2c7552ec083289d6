"""Where do people's trips go, and who hangs on one street?"""
