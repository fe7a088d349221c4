"""`spec check`: does one commit of an SDK agree with itself?"""
