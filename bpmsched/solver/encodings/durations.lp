% Durations that depend on who is allocated.
%
% Reads    pace(X,N,P,D): a unit of pool P that fills need N takes D,
%          aggregate(X,max|min|mean), option(X,D): X may take D
% Derives  alone(X,D): what X takes outside a batch, lasts(X,D)

paced(X,D) :- pace(X,N,P,D), uses(X,N,P,1).

alone(X,D) :- fixed(X,D), fire(X), work(X).
alone(X,D) :- option(X,D), fire(X), not aggregate(X,_).
alone(X,D) :- aggregate(X,max), option(X,D), paced(X,D), not paced(X,D') : pace(X,_,_,D'), D' > D.
alone(X,D) :- aggregate(X,min), option(X,D), paced(X,D), not paced(X,D') : pace(X,_,_,D'), D' < D.

% The mean is rounded up.
team(X,Size) :- aggregate(X,mean), Size = #sum { Count,N : need(X,N,Count), pace(X,N,_,_) }.
alone(X,D)   :- team(X,Size), option(X,D), fire(X),
                Size*(D-1) < #sum { Pace,N,P,J : pace(X,N,P,Pace), uses(X,N,P,J) } <= Size*D.

lasts(X,D) :- alone(X,D), not mayLast(X,_).

lag(start(X),D,end(X))  :- varies(X), lasts(X,D).
lag(end(X),-D,start(X)) :- varies(X), lasts(X,D), not stretched(X).

% Before the allocation is known, the shortest option already holds.
lag(start(X),D,end(X)) :- varies(X), fire(X), D = #min { D' : option(X,D') }.
