% Allocation: who fills each need, for how long, and which stock changes.
%
% Reads    pool(P,Size), need(X,N,Count), candidate(X,N,P), change(X,N,Amount),
%          span(S,X,Point,Offset): from the start of X until Offset after the point,
%          during(S,X): span S is the time that X takes,
%          keeps(S,N): the resources of need N are occupied during span S,
%          mayBeEmpty(S), hold(X,N), until(X,N,Y)
% Derives  uses(X,N,P,J): need N gets at least J units of pool P, worksOn(X,P),
%          changes(X,N,P,Amount), load(S,P,Key,Amount), capacity(P,Size)

offers(X,N,P,J) :- need(X,N,Count), candidate(X,N,P), pool(P,Size), J = 1..Count, J <= Size.
hasChoice(X,N)  :- need(X,N,Count), Count != #count { P,J : offers(X,N,P,J) }.

% Each need gets exactly its count.
Count { uses(X,N,P,J) : offers(X,N,P,J) } Count :- need(X,N,Count), hasChoice(X,N), fire(X).
uses(X,N,P,J) :- offers(X,N,P,J), not hasChoice(X,N), fire(X).
:- uses(X,N,P,J), J > 1, not uses(X,N,P,J-1).
worksOn(X,P) :- uses(X,N,P,1), works(X,N).

% Nobody fills two needs of one activity.
:- need(X,N,_), need(X,N',_), N < N', candidate(X,N,P), candidate(X,N',P), pool(P,Size),
   #count { M,J : uses(X,M,P,J) } > Size.

% A change goes to one stock of its set.
1 { uses(X,N,P,1) : candidate(X,N,P) } 1 :- change(X,N,_), fire(X).
changes(X,N,P,Amount) :- change(X,N,Amount), uses(X,N,P,1).

span(S,X,E,D) :- during(S,X), ends(X,E,D).

% A span without length occupies nobody.
{ empty(S) } :- mayBeEmpty(S), span(S,X,_,_), fire(X).
lag(E,D,start(X)) :- empty(S), span(S,X,E,D).
active(S) :- span(S,X,_,_), fire(X), not empty(S).

% What each span asks of each pool. The two files on time keep that within the capacity.
capacity(P,Size) :- pool(P,Size), not takesBatches(P,_).
load(S,P,(N,J),1) :- keeps(S,N), span(S,X,_,_), hasChoice(X,N), uses(X,N,P,J), not empty(S).
load(S,P,N,Count) :- keeps(S,N), span(S,X,_,_), not hasChoice(X,N), active(S),
                     candidate(X,N,P), Count = #count { J : offers(X,N,P,J) }.

% Blocking: a hold outlasts its own activity, and ends when the named one starts, else with the case.
awaits(X,N) :- until(X,N,Y), fire(X), fire(Y).
1 { endedBy(X,N,Y) : until(X,N,Y), fire(Y) } 1 :- awaits(X,N).
lag(E,D,release(X,N))         :- hold(X,N), fire(X), ends(X,E,D).
lag(start(Y),0,release(X,N))  :- endedBy(X,N,Y).
lag(finish(C),0,release(X,N)) :- hold(X,N), fire(X), not awaits(X,N), caseOf(X,C).
