"""The public laws and models, apart from the rest, so that reading text need not import the reports."""
# ruff: noqa: F403

from symqueue.symbolic.calculus import *
from symqueue.symbolic.continuous import *
from symqueue.symbolic.ggs import *
from symqueue.symbolic.impatient import *
from symqueue.symbolic.laws import *
from symqueue.symbolic.mg1 import *
from symqueue.symbolic.retrial import *
from symqueue.symbolic.vacation import *
