% Caps: a resource works only so long in each day or week.
%
% Reads    capPeriod(K,P,From,To,Left): in period K, pool P may work Left more, capBorder(P,Time),
%          pausedUntil(M,First,Time,Off): work of mix M in the piece from First on has paused for Off by Time,
%          tally(K,J,Item): the J-th thing that may count in period K, tallies(K,Count)
% Derives  opensAt(X,P,Time)

counts(K,X) :- capPeriod(K,P,From,To,_), serves(X,P), worksOn(X,P), meets(X,From,To).
entersFromBefore(K,X) :- counts(K,X), capPeriod(K,_,From,_,_), not startsFrom(X,From).
runsOver(K,X)         :- counts(K,X), capPeriod(K,_,_,To,_), endsAfter(X,To).

% By a time within it, a task has worked Base minus its start.
workBase(X,Time,Time)     :- border(X,Time), fire(X), not stretched(X).
workBase(X,Time,Time-Off) :- border(X,Time), mixed(X,M), startsIn(X,First,_,_), pausedUntil(M,First,Time,Off).

% What adds a known amount: work that lies within the period, work that spans all of it, and changeovers.
adds(K,work(X),D) :- counts(K,X), lasts(X,D), not entersFromBefore(K,X), not runsOver(K,X).
adds(K,work(X),Base'-Base) :- entersFromBefore(K,X), runsOver(K,X), capPeriod(K,_,From,To,_),
                              workBase(X,From,Base), workBase(X,To,Base'), Base <= Base'.
adds(K,changeover(X),Time) :- capPeriod(K,P,From,To,_), changeTime(X,P,Time), mayMeet(X,From,To),
                              startsFrom(X,From), not startsFrom(X,To).
:- capPeriod(K,_,_,_,Left), #sum { Amount,Item : adds(K,Item,Amount) } > Left.

% A changeover lies in the period in which its activity starts.
opensAt(X,P,Time) :- changing(X,P), capBorder(P,Time), startsFrom(X,Time).
watched(X,Time)   :- kind(X,P,_), restOf(R,P,_), restBorder(R,Time), capBorder(P,Time).

% Work that crosses a border adds a part that depends on its start. So the sum is also kept in a chain of
% points: the part after the first border, then each known amount, then the part before the second border.
lag(start(X),D-Base,meter(K,0)) :- entersFromBefore(K,X), not runsOver(K,X), tallies(K,_),
                                   capPeriod(K,_,From,_,_), lasts(X,D), workBase(X,From,Base).
lag(meter(K,J-1),0,meter(K,J))      :- tally(K,J,_).
lag(meter(K,J-1),Amount,meter(K,J)) :- tally(K,J,Item), adds(K,Item,Amount).
lag(meter(K,Count),Base-Left,start(X)) :- runsOver(K,X), not entersFromBefore(K,X), tallies(K,Count),
                                          capPeriod(K,_,_,To,Left), workBase(X,To,Base).
window(meter(K,0..Count),0,Left) :- tallies(K,Count), capPeriod(K,_,_,_,Left).
