"""The public laws and models, apart from the rest, so that reading text need not import the reports."""
# ruff: noqa: F403

from symqueue.symbolic.laws import *
from symqueue.symbolic.laws.own import *
from symqueue.symbolic.models.chain import *
from symqueue.symbolic.models.ggs import *
from symqueue.symbolic.models.impatient import *
from symqueue.symbolic.models.mg1 import *
from symqueue.symbolic.models.priority import *
from symqueue.symbolic.models.retrial import *
from symqueue.symbolic.models.vacation import *
from symqueue.symbolic.transforms import *
