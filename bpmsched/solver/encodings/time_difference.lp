% Time in difference logic, for clingo-dl. Its size does not depend on the horizon.
%
% Reads    window(Point,First,Last), lag/3, span/4, load/4, capacity/2, stock/2, changes/4, measure/4, base/3, ahead/2,
%          rivals(S,S'): the two spans may want the same pool at the same time,
%          digit(O,Point,From,Place,Value,Most): the digits in which a measured point is counted

&diff { 0 - A } <= -First :- window(A,First,_).
&diff { A - 0 } <= Last   :- window(A,_,Last).
&diff { A - B } <= -D     :- lag(A,D,B).

% Two spans clash if some pool cannot serve both. Then one ends before the other starts.
clash(S,S') :- rivals(S,S'), load(S,P,_,Amount), load(S',P,_,Amount'), capacity(P,Size), Amount+Amount' > Size.

{ first(S,S') } :- rivals(S,S').
first(S',S) :- rivals(S,S'), not first(S,S').
before(S,S') :- clash(S,S'), first(S,S').
before(S',S) :- clash(S,S'), first(S',S).
lag(E,D,start(Y)) :- before(S,S'), span(S,_,E,D), span(S',Y,_,_).
% Where a sequence orders them too, it is the same order.
:- before(S,S'), ahead(S',S).

% Spans that fit side by side are ordered by their starts, and each must fit beside those still running.
shares(S,S') :- rivals(S,S'), load(S,P,_,Amount), load(S',P,_,Amount'), capacity(P,Size), Amount+Amount' <= Size.
ordered(S,S') :- shares(S,S'), first(S,S').
ordered(S',S) :- shares(S,S'), first(S',S).
lag(start(X),0,start(Y)) :- shares(S,S'), first(S,S'), span(S,X,_,_), span(S',Y,_,_).
lag(start(Y),1,start(X)) :- shares(S,S'), first(S',S), span(S,X,_,_), span(S',Y,_,_).

{ before(S,S') } :- ordered(S,S').
covers(S,S') :- ordered(S,S'), not before(S,S').
covers(S,S)  :- span(S,_,_,_).
loads(S,P) :- load(S,P,_,_).
:- loads(S',P), capacity(P,Size), #sum { Amount,S,Key : load(S,P,Key,Amount), covers(S,S') } > Size.

% A stock is lowest right after a take. It counts the takes that are not later, and the gives before it.
taker(X,P) :- change(X,N,Amount), Amount < 0, candidate(X,N,P).
giver(X,P) :- change(X,N,Amount), Amount > 0, candidate(X,N,P).
competes(X,Y) :- taker(X,P), taker(Y,P), X != Y.
supplies(Y,X) :- taker(X,P), giver(Y,P).

{ takesLater(Y,X) } :- competes(X,Y).
{ givesBefore(Y,X) } :- supplies(Y,X).
:- takesLater(Y,X), takesLater(X,Y).
lag(start(X),1,start(Y)) :- takesLater(Y,X), fire(X), fire(Y).
lag(start(Y),0,start(X)) :- competes(X,Y), not takesLater(Y,X), fire(X), fire(Y).
lag(E,D,start(X))        :- givesBefore(Y,X), ends(Y,E,D).

takes(X,P) :- changes(X,_,P,Amount), Amount < 0.
:- takes(X,P), stock(P,Level),
   #sum { -Amount,Y,N : changes(Y,N,P,Amount), Amount < 0, not takesLater(Y,X);
          -Amount,Y,N : changes(Y,N,P,Amount), Amount > 0, givesBefore(Y,X) } > Level.

% Difference logic cannot add up time points. So a measured point is kept below a number that is
% written in digits, through a chain of helper points, and the digits are added up.
{ reaches(O,A,From,Place,1..Most) } :- digit(O,A,From,Place,_,Most).
:- reaches(O,A,From,Place,K), K > 1, not reaches(O,A,From,Place,K-1).

lag(sum(O,A,From,0),-From,origin) :- measure(O,A,From,_), not base(O,A,_).
lag(sum(O,A,From,0),-From,B)      :- measure(O,A,From,_), base(O,A,B).
lag(sum(O,A,From,Place+1),-K*Value,sum(O,A,From,Place)) :-
    digit(O,A,From,Place,Value,Most), K = 0..Most, not reaches(O,A,From,Place,K+1).
lag(A,0,sum(O,A,From,Places)) :- measure(O,A,From,_), Places = #count { Place : digit(O,A,From,Place,_,_) }.

penalty(O,(A,From,Place,K),Weight*Value) :-
    reaches(O,A,From,Place,K), digit(O,A,From,Place,Value,_), measure(O,A,From,Weight).

% Asks for a plan that ends by `time`.
#program deadline(time).
&diff { makespan - 0 } <= time.

#program base.
