% Periods: on which side of a given time a task starts and ends. Rests, caps and batches ask that.
%
% Reads    mayMeet(X,From,To): it matters whether X runs in that period, watched(X,Time)
% Derives  startsFrom(X,Time), endsAfter(X,Time), meets(X,From,To)

border(X,(From;To)) :- mayMeet(X,From,To).
watched(X,Time)     :- border(X,Time).

{ startsFrom(X,Time) } :- watched(X,Time), fire(X).
lag(origin,Time,start(X))   :- startsFrom(X,Time).
lag(start(X),1-Time,origin) :- watched(X,Time), fire(X), not startsFrom(X,Time).

{ endsAfter(X,Time) } :- border(X,Time), fire(X).
lag(origin,Time+1-D,E) :- endsAfter(X,Time), ends(X,E,D).
lag(E,D-Time,origin)   :- border(X,Time), fire(X), not endsAfter(X,Time), ends(X,E,D).

:- mayMeet(X,From,To), startsFrom(X,To), not startsFrom(X,From).
:- mayMeet(X,From,To), endsAfter(X,To), not endsAfter(X,From).

meets(X,From,To) :- mayMeet(X,From,To), endsAfter(X,From), not startsFrom(X,To).
