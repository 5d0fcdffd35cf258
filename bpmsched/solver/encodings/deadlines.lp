% The bounds on a case that one step is enough to meet. All other bounds are part of window/3.
%
% Reads    startsBy(C,Time), endsFrom(C,Time), released(C,Time), waitsUntil(X,Time)

% Some activity starts in time, if the case has any.
hasWork(C) :- startsBy(C,_), caseOf(X,C), work(X), fire(X).
1 { opens(X) : caseOf(X,C), work(X), fire(X) } 1 :- hasWork(C).
lag(start(X),-Time,origin) :- opens(X), caseOf(X,C), startsBy(C,Time).

% Some step ends late enough. Only an activity can be put off; a timer passes the request on.
asked(X,Time)    :- endsFrom(C,Time), caseOf(X,C).
asked(X,Time-D)  :- asked(Y,Time), not work(Y), fixed(Y,D), precedes(X,Y).
{ putOff(X,Time) } :- asked(X,Time), work(X), fire(X).
lag(origin,Time-D,E) :- putOff(X,Time), ends(X,E,D).

endsLate(X,Time) :- putOff(X,Time).
endsLate(Y,Time) :- asked(Y,Time), not work(Y), fire(Y), fixed(Y,D), precedes(X,Y), endsLate(X,Time-D).
endsLate(Y,Time) :- asked(Y,Time), not work(Y), fire(Y), fixed(Y,D), caseOf(Y,C), released(C,R), R+D >= Time.
endsLate(Y,Time) :- asked(Y,Time), fire(Y), fixed(Y,D), waitsUntil(Y,Date), Date+D >= Time.

% A timer that runs from the start of an activity passes it on to that start.
{ startsLate(X,Time-D) } :- asked(Y,Time), not work(Y), fixed(Y,D), triggers(X,Y), work(X), fire(X).
lag(origin,Time,start(X)) :- startsLate(X,Time).
endsLate(Y,Time) :- asked(Y,Time), not work(Y), fire(Y), fixed(Y,D), triggers(X,Y), startsLate(X,Time-D).

:- endsFrom(C,Time), not endsLate(X,Time) : caseOf(X,C).
