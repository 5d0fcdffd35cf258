% What the cases of a window must know of all the others, which stay as they are.
%
% Reads    reserved(X,P,From,Length,Amount): for that time the others have so much of pool or stock P.
%          X is a number that no task and no span has.
%          outside(R): one of them is under duty R, usedOutside(R,Side,P): and gets pool P,
%          booked(X,P,From,Until): X is one of their tasks, and occupies a pool with rules of its own,
%          bookedWork(X,End,D,Alone): it works for D, and would work for Alone without the window's tasks

window(start(X),From,From) :- reserved(X,_,From,_,_).

span(X,X,start(X),Length) :- reserved(X,P,_,Length,_), pool(P,_).
load(X,P,0,Amount)        :- reserved(X,P,_,_,Amount), pool(P,_).

% Of a stock, they take the amount and then give it back.
fire(X)                 :- reserved(X,P,_,_,_), stock(P,_).
ends(X,start(X),Length) :- reserved(X,P,_,Length,_), stock(P,_).
candidate(X,(0;1),P)    :- reserved(X,P,_,_,_), stock(P,_).
change(X,0,-Amount)     :- reserved(X,P,_,_,Amount), stock(P,_).
change(X,1,Amount)      :- reserved(X,P,_,_,Amount), stock(P,_).

side(R,Side,P) :- usedOutside(R,Side,P), separate(R).
bound(R,P)     :- usedOutside(R,_,P), bind(R).
:- usedOutside(R,_,P), separate(R), twice(R,X), gets(R,X,P).
:- outside(R), bind(R), gets(R,_,P), not usedOutside(R,_,P).

fire(X)                       :- booked(X,_,_,_).
window(start(X),From,From)    :- booked(X,_,From,_).
span(X,X,start(X),Until-From) :- booked(X,_,From,Until).
occupies(X,P)                 :- booked(X,P,_,_).

ends(X,start(X),End-From) :- booked(X,_,From,_), bookedWork(X,End,_,_).
engages(X,P)              :- booked(X,P,_,_), bookedWork(X,_,_,_).
lasts(X,D)                :- bookedWork(X,_,D,_).
atLeast(X,Alone)          :- bookedWork(X,_,_,Alone).
:- bookedWork(X,_,D,_), not atLeast(X,D).

% Their order is known, and no changeover leads past one of them. Saying so only shortens the search.
:- sequenced(P), booked(X,P,From,_), booked(Y,P,From',_), From < From', not ahead(X,Y).
:- meet(X,Y), booked(X,_,From,_), booked(Y,_,From,_), not together(X,Y).
workAt(X,P,From) :- changesOver(P), booked(X,P,From,_), bookedWork(X,_,_,_).
bookedNext(X,Y,P) :- workAt(X,P,From), workAt(Y,P,Next), Next = #min { Time : workAt(_,P,Time), Time > From }.
:- bookedNext(X,Y,P), next(X,Z,P), leads(Y,Z,P).
:- bookedNext(X,Y,P), next(Z,Y,P), leads(S,X,P), span(S,Z,_,_).
