% Batches: a resource works on several activities of one family at once.
%
% Reads    takesBatches(P,Size), seat(X,P,F): on pool P, X has the family F,
%          mayLast(X,D): a batch can make X take D,
%          offDuring(M,C,From,To): mix M works in that time, and timetable C does not
% Derives  together(S,S'), follower(X,P): another task of its batch counts for X, lasts(X,D)

sequenced(P) :- takesBatches(P,_).

{ together(S,S') } :- meet(S,S'), span(S,X,_,_), span(S',Y,_,_), seat(X,P,F), seat(Y,P,F).

mates(X,Y,P) :- together(S,S'), occupies(S,P), occupies(S',P), span(S,X,_,_), span(S',Y,_,_).
mates(Y,X,P) :- mates(X,Y,P).
joined(X,Y)   :- mates(X,Y,_).
follower(X,P) :- mates(X,Y,P), X < Y.

% Only work shares a resource, only within a family, and only up to the size.
:- mates(X,_,P), not engages(X,P).
:- mates(X,Y,P), not seat(Y,P,F) : seat(X,P,F).
:- takesBatches(P,Size), seat(X,P,_), Size #count { Y : mates(X,Y,P) }.

% All that are joined, through any resource, work as long as the longest would alone.
atLeast(X,D) :- alone(X,D), takesBatches(_,_).
atLeast(X,D) :- joined(X,Y), atLeast(Y,D).
lasts(X,D)   :- mayLast(X,D), atLeast(X,D), not atLeast(X,D') : mayLast(X,D'), D' > D.
:- joined(X,Y), lasts(X,D), not lasts(Y,D).

% They start and end together.
lag(start(X),0,start(Y)) :- joined(X,Y).
lag(E,D-D',E')           :- joined(X,Y), ends(X,E,D), ends(Y,E',D').

% They pause together too: none works while a resource of another has time off.
keepsTo(X,C) :- joined(X,Y), follows(Y,C).
mayMeet(X,From,To) :- seat(X,_,_), mayMix(X,M), offDuring(M,_,From,To).
:- mixed(X,M), keepsTo(X,C), offDuring(M,C,From,To), meets(X,From,To).
