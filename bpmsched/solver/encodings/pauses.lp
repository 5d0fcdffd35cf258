% Pauses: a pausable activity runs only while all its resources work.
%
% Reads    pausable(X), follows(X,C), mayMix(X,M), mix(M,C): timetable C is part of mix M,
%          piece(M,D,First,Last,Elapsed): work of D that starts from First to Last ends Elapsed later
% Derives  stretched(X)

stretched(X) :- pausable(X), follows(X,_), not lasts(X,0).

% Its mix is exactly the timetables of its resources.
beyond(X,M) :- mayMix(X,M), follows(X,C), not mix(M,C).
mixed(X,M)  :- mayMix(X,M), stretched(X), not beyond(X,M), follows(X,C) : mix(M,C).

1 { startsIn(X,First,Last,Elapsed) : piece(M,D,First,Last,Elapsed), window(start(X),Soonest,Latest),
                                     Soonest <= Last, First <= Latest } 1 :- mixed(X,M), lasts(X,D).

lag(origin,First,start(X))     :- startsIn(X,First,_,_).
lag(start(X),-Last,origin)     :- startsIn(X,_,Last,_).
lag(start(X),Elapsed,end(X))   :- startsIn(X,_,_,Elapsed).
lag(end(X),-Elapsed,start(X))  :- startsIn(X,_,_,Elapsed).
